"""Prints the cases of block_sizes.csv. No code of this project takes part.

neoradium places the DM-RS and gives the sizes; py3gpp gives the MCS table and must give the same sizes.
Both round a tie to the even side, against TS 38.214 5.1.3.2, so ties are left out.
Every PDSCH starts at symbol 0, as neoradium counts the duration of mapping type A from the first symbol.

    pip install neoradium==0.5.3 py3gpp==0.6.0
    python make_block_sizes.py 250 > block_sizes.csv
"""

import math
import random
import sys

from neoradium import PDSCH, Carrier
from py3gpp import nrPDSCHMCSTables, nrTBS

COLUMNS = (
    "mapping_type,length,dmrs_type,additional_position,antenna_ports,"
    "rb_count,mcs,x_overhead,layers,dmrs_symbols,size,size_tb2"
)
# From TS 38.212 tables 7.3.1.2.2-2 and 7.3.1.2.2-4: DM-RS type, value, CDM groups, front-loaded symbols, ports.
PORTS = [
    (1, 0, 1, 1, [0]),
    (1, 7, 2, 1, [0, 1]),
    (1, 10, 2, 1, [0, 1, 2, 3]),
    (1, 26, 2, 2, [0, 1, 4]),
    (1, 0, 2, 2, [0, 1, 2, 3, 4]),
    (1, 3, 2, 2, [0, 1, 2, 3, 4, 5, 6, 7]),
    (2, 2, 1, 1, [0, 1]),
    (2, 9, 2, 1, [0, 1, 2]),
    (2, 11, 3, 1, [0]),
    (2, 45, 3, 2, [0, 1, 6, 7]),
    (2, 1, 3, 1, [0, 1, 2, 3, 4, 5]),
]
BWP = Carrier(numRbs=160, spacing=15).curBwp
TABLE = nrPDSCHMCSTables().QAM64Table
RANDOM = random.Random(38214)


def is_tie(information: float) -> bool:
    if information <= 3824:
        return False
    return (information - 24) / 2 ** (int(math.log2(information - 24)) - 5) % 1 == 0.5


def case() -> list[int | str] | None:
    dmrs_type, value, groups, front_loaded, ports = RANDOM.choice(PORTS)
    mapping_type = RANDOM.choice("AB")
    shortest = 4 if mapping_type == "A" else 3 * front_loaded - 1
    lengths = range(shortest, 15) if mapping_type == "A" else [n for n in range(shortest, 14) if n != 6]
    length = RANDOM.choice(lengths)
    additional = RANDOM.randint(0, 3 if front_loaded == 1 else 1)
    blocks = RANDOM.randint(1, RANDOM.choice([10, 160]))
    mcs, overhead = RANDOM.randint(0, 28), RANDOM.choice([0, 6] if length < 4 else [0, 6, 12, 18])
    modulation, rate = TABLE.Modulation(mcs), float(TABLE.Rate(mcs))

    pdsch = PDSCH(
        BWP,
        mappingType=mapping_type,
        symStart=0,
        symLen=length,
        numLayers=len(ports),
        portSet=ports,
        modulation=modulation,
        prbSet=list(range(blocks)),
    )
    pdsch.setDMRS(configType=dmrs_type, symbols=front_loaded, additionalPos=additional, numCdmGroupsWithoutData=groups)
    sizes = pdsch.getTxBlockSize(rate, xOverhead=overhead)
    elements = 12 * length - pdsch.dmrs.numDmrsOhREs
    split = [len(ports)] if len(ports) <= 4 else [len(ports) // 2, (len(ports) + 1) // 2]
    for layers, size in zip(split, sizes, strict=True):
        information = min(156, elements - overhead) * blocks * rate * TABLE.Qm(mcs) * layers
        if is_tie(information):
            return None
        assert nrTBS(modulation, layers, blocks, elements, rate, overhead) == size
    given = [mapping_type, length, dmrs_type, additional, value, blocks, mcs, overhead]
    return [*given, len(ports), len(pdsch.dmrs.symSet), *[*sizes, 0][:2]]


def main() -> None:
    print(COLUMNS)
    for _ in range(int(sys.argv[1])):
        if row := case():
            print(*row, sep=",")


if __name__ == "__main__":
    main()
