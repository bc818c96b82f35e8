"""The variant call format, which is recognised only so that it is not mistaken for a table.

##fileformat=VCFv4.2
#CHROM  POS  ID  REF  ALT  QUAL  FILTER  INFO  FORMAT  L1   L2
1       730  m1  A    G    .     .       .     GT      0/0  0/1
"""

from typing import NoReturn

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.text.source import Source


def refuse(source: Source, options: ReadOptions) -> NoReturn:
    raise InputError(f"{source.name} is a VCF file, which is not read. Export its calls as a table, with a map.")


VCF = Reader(r"\A(?-i:##fileformat=VCF)", refuse)
