"""One study written in each program's format. Each function returns the files' contents by name."""

import io
import json

import numpy as np
import openpyxl

from qtldesk.engine.genetics.crosses import AA, AB, BB, NOT_AA, NOT_BB
from qtldesk.engine.genetics.maps import recombination
from qtldesk.formats.text.writing import csv_text

LETTERS = {0: "-", AA: "A", AB: "H", BB: "B", NOT_BB: "D", NOT_AA: "C"}
NUMBERS = {0: "-1", AA: "2", AB: "1", BB: "0", NOT_BB: "12", NOT_AA: "10"}


def markers(study, words=LETTERS):
    """Each marker's name, chromosome, position and codes."""
    return [
        (name, c.name, float(c.positions[k]), [words[call] for call in c.calls[k]])
        for name, (c, k) in study.marker_index.items()
    ]


def values(study, missing):
    return [missing if np.isnan(v) else repr(v) for v in study.traits["trait"].values.tolist()]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def plain_tables(study, words=LETTERS):
    found = markers(study, words)
    by_individual = zip(study.individuals, *(codes for *_, codes in found), strict=True)
    return {
        "geno": [["ID", *study.marker_index], *map(list, by_individual)],
        "map": [["marker", "chr", "cM"], *([name, c, pos] for name, c, pos, _ in found)],
        "pheno": [["ID", "trait"], *map(list, zip(study.individuals, values(study, "NA"), strict=True))],
    }


def spreadsheets(study):
    return {f"x_{name}.csv": csv_text(rows) for name, rows in plain_tables(study).items()}


def excel(study):
    return {"x.xlsx": workbook(plain_tables(study))}


def cartographer(study):
    rows = zip(*(codes for *_, codes in markers(study, NUMBERS)), values(study, "."), strict=True)
    head = f"# 1 -filetype Rcross.out\n-n {len(study.individuals)}\n-p {study.marker_count + 1}\n-cross SF2\n"
    cro = head + "-traits 1\n-Names of traits...\n1 trait\n-otraits 0\n-s\n"
    cro += lines((k, 1, "\n", *row) for k, row in enumerate(rows, 1)) + "-e\n-q\n"
    gaps = [[0, *np.diff(c.positions), 0] for c in study.chromosomes]
    table = lines(("-l", k, "|", *(g[k] if k < len(g) else "    " for g in gaps)) for k in range(max(map(len, gaps))))
    names = lines((c.name, k + 1, name) for name, (c, k) in study.marker_index.items())
    return {
        "x.cro": cro,
        "x.map": f"# 1 -filetype Rmap.out\n-s\n-f 1\n-u c\n{table}-b MarkerNames\n{names}-e MarkerNames\n",
    }


def _inp(study):
    chromosomes = "".join(
        f"-Chromosome {c.name}\n" + lines(zip(c.markers, c.positions / 100, strict=True)) for c in study.chromosomes
    )
    table = "AA 2 a\nAa 1 h\naa 0 b\nA- 12 d\na- 10 c\n-- -1 -\n"
    return (
        f"-type positions\n-function 1\n-Units M\n-chromosomes 2\n-named yes\n-start\n{chromosomes}-stop\n",
        f"-Cross SF2\n-traits 1\n-SampleSize {len(study.individuals)}\n-case no\n-TranslationTable\n{table}"
        "-skip\n-Cross B1\n-unskip\n-missingtrait x\n",
    )


def cartographer_input(study):
    found, head = _inp(study)
    by_marker = lines((name, *codes) for name, _, _, codes in reversed(markers(study)))
    traits = lines(zip(study.individuals, values(study, "x"), strict=True))
    body = f"-start markers\n{by_marker}-stop markers\n-start individuals traits 1 trait named\n{traits}-stop\n-end\n"
    return {"x_map.inp": f"# 1 -filetype map.inp\n{found}", "x_cross.inp": f"# 1 -filetype cross.inp\n{head}{body}"}


def mcd(study):
    found, head = _inp(study)
    body = f"-start individuals markers\n{lines(plain_tables(study)['geno'][1:])}-stop individuals markers\n"
    body += f"-start traits\ntrait {' '.join(values(study, 'x'))}\n-stop traits\n-quit\n"
    return {"x.mcd": f"#FileID 1\n#bychromosome\n{found}/* a comment */\n-----\n#bycross\n{head}{body}"}


def mapmaker(study):
    own = {0: "0", AA: "1", AB: "2", BB: "3", NOT_BB: "4", NOT_AA: "5"}
    raw = f"# by hand\ndata type f2 intercross\n{len(study.individuals)} {study.marker_count} 1"
    raw += " symbols 1=A 2=H 3=B 4=D 5=C 0=-\n"
    found = markers(study, own)[::-1]
    raw += lines((f"*{name}", "".join(codes[:20]), "\n", "".join(codes[20:])) for name, _, _, codes in found)
    raw += f"*trait {' '.join(values(study, '-'))}\n*twice=trait*2\n"
    order = [name for name, *_ in found]
    state = "1 mapmaker map data\n*OrderInfo: 0 0\n" + lines((f"*{name}", 0) for name in order) + "*Chromosomes: 2\n"
    for c in study.chromosomes:
        rows = map(order.index, c.markers), recombination(np.diff(c.positions), "haldane"), [0] * (len(c.markers) - 1)
        state += f"*chr{c.name} {len(c.markers)} -1 0 0 -1.0\n{lines(rows)}"
    return {"x.raw": raw, "x.maps": state + "*Assignments and Placements:\n*MapFunc: 0\n"}


def mapqtl(study):
    n = len(study.individuals)
    loci = lines((name, "(a,h,b) ; note\n ", *map(str.lower, codes)) for name, _, _, codes in markers(study))
    names = "individual names:\n" + "\n".join(study.individuals)
    groups = "".join(f"group {c.name}\n" + lines(zip(c.markers, c.positions, strict=True)) for c in study.chromosomes)
    return {
        "x.loc": f"; JoinMap\nname = x\npopt = F2\nnloc = {study.marker_count}\nnind = {n}\n\n{loci}{names}\n",
        "x.map": groups,
        "x.qua": f"ntrt = 2\nnind = {n}\nmiss = *\nnr\ntrait\n" + lines(enumerate(values(study, "*"), 1)),
    }


def _icimapping(study):
    found = markers(study, NUMBERS)
    return {
        "GeneralInfo": [[v] for v in (1, 7, 2, 1, 1, 2, len(study.individuals), 1)],
        "Chromosome": [[c.name, len(c.markers)] for c in study.chromosomes],
        "LinkageMap": [
            [m, c.name, c.positions[k] - c.positions[max(k - 1, 0)]] for m, (c, k) in study.marker_index.items()
        ],
        "Genotype": [[name, *codes] for name, _, _, codes in found],
        "Phenotype": [["trait", *values(study, "-100")]],
    }


def bip(study):
    return {"x.bip": "".join(f"!*** {title}\n{lines(rows)}" for title, rows in _icimapping(study).items())}


def icimapping_workbook(study):
    return {"x.xlsx": workbook(_icimapping(study))}


def qtl2(study):
    tables = plain_tables(study, LETTERS | {AA: "0", BB: "no"})
    control = {
        "crosstype": "f2",
        "geno": ["g1.csv", "g2.csv"],
        "geno_transposed": True,
        "pheno": "p.csv",
        "gmap": "m.csv",
    }
    control |= {"genotypes": {"0": 1, "H": 2, "no": 3, "D": 4, "C": 5}, "na.strings": ["-", "NA"], "sep": ";"}
    head, *rows = zip(*tables["geno"], strict=True)
    return {
        "x.json": json.dumps(control),
        "g1.csv": "# nrow 5\n" + csv_text([head, *rows[:5]], ";"),
        "g2.csv": csv_text([[row[0], *row[:0:-1]] for row in (head, *rows[5:])], ";"),
        "p.csv": csv_text(tables["pheno"], ";"),
        "m.csv": csv_text(tables["map"], ";"),
    }


def genenetwork(study):
    """It has no dominant codes."""
    found = markers(study, {0: "-", AA: "B6", AB: "C", BB: "D"})
    rows = [
        ["Chr", "Locus", "cM", "Mb", *study.individuals],
        *([c, m, pos, 2 * pos, *codes] for m, c, pos, codes in found),
    ]
    return {
        "x.geno": "#x\n@type:intercross\n@mat: B6\t\t\n@pat:D\n@het:C\n@unk:-\n" + lines(rows, "\t"),
        "traits.txt": lines([["Trait", *study.individuals], ["trait", *values(study, "NA")]], "\t"),
    }


WRITERS = [
    spreadsheets,
    excel,
    cartographer,
    cartographer_input,
    mcd,
    mapmaker,
    mapqtl,
    bip,
    icimapping_workbook,
    qtl2,
    genenetwork,
]


def write(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return [folder / name for name in files]
