"""A blank workbook for people who start from nothing."""

import io

_INSTRUCTIONS = (
    "Fill in the three other sheets, save the workbook, and drop it on QTL Desk.",
    "",
    "Genotypes: a row for each individual and a column for each marker. Replace the marker names and add columns.",
    "    A is the first parent's homozygote, B the second's, and H the heterozygote.",
    "    For dominant markers, D is “not B” and C is “not A”. Leave a missing call empty, or type -.",
    "Map: a row for each marker, with its chromosome and its position in cM.",
    "    Without positions, list the markers in order and the distances will be estimated.",
    "Traits: a row for each individual and a column for each trait or covariate. Replace the trait names.",
    "    Several rows for one ID are averaged. For the X chromosome, add a column “sex” with female or male.",
    "",
    "The sheets are joined by ID and by marker name, so the order of rows does not matter.",
)
_HEADINGS = {
    "Genotypes": ("ID", "marker1", "marker2", "marker3"),
    "Map": ("Marker", "Chromosome", "Position (cM)"),
    "Traits": ("ID", "trait1", "trait2"),
}


def template_workbook() -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    guide = book.worksheets[0]
    guide.title = "Read me"
    guide.column_dimensions["A"].width = 110
    for line in _INSTRUCTIONS:
        guide.append([line])
    for title, headings in _HEADINGS.items():
        sheet = book.create_sheet(title)
        sheet.append(headings)
        sheet.freeze_panes = "B2"
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = 15
        sheet.column_dimensions["A"].number_format = "@"  # so that an ID such as 007 keeps its zeros
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
