"""Compare many seeded pairs of circuits, each also by explicit search.

python -m tests.start_engine.equivalence.soak [PAIRS]
"""

import sys
from collections import Counter

from tests.start_engine.equivalence.pairs import checked_result

if __name__ == "__main__":
    pairs = int(sys.argv[1]) if sys.argv[1:] else 2000
    results = Counter(checked_result(seed).name.lower() for seed in range(pairs))
    print(f"All {pairs} agree with explicit search: {dict(results)}")
