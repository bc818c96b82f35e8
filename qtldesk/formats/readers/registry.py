"""The text formats that are known by a signature. A new one is a module beside this, and a line here."""

from qtldesk.formats.readers import cartographer, cartographer_input, genenetwork, icimapping, mapmaker, mapqtl, vcf
from qtldesk.formats.readers.reader import Reader, has_signature
from qtldesk.formats.text.source import Source

#: The first whose signature fits reads the file. A file that none fits is taken for a table.
READERS = (
    vcf.VCF,
    cartographer.CRO,
    cartographer.MAP,
    cartographer_input.MCD,
    cartographer_input.CROSS_INP,
    cartographer_input.MAP_INP,
    mapmaker.RAW,
    mapmaker.MAPS,
    mapqtl.QUA,
    mapqtl.LOC,
    mapqtl.MAP,
    icimapping.BIP,
    icimapping.MET,
    genenetwork.GENO,
)


def reader_for(source: Source) -> Reader | None:
    return next((reader for reader in READERS if has_signature(source, reader.signature)), None)
