"""River or PySAD with its defaults, under the protocol of ../peers.mjs. The first argument says which."""

import sys
import time

import numpy as np


def river_half_space_trees(rows):
    from river import anomaly, preprocessing

    model = preprocessing.MinMaxScaler() | anomaly.HalfSpaceTrees(seed=1)

    def step(event):
        score = model.score_one(event)
        model.learn_one(event)
        return score

    return step, [dict(enumerate(row)) for row in rows.tolist()]


def pysad_loda(rows):
    from pysad.models import LODA

    np.random.seed(1)
    return LODA().fit_score_partial, rows


peer, source, columns, target = sys.argv[1:]
prepare = {"river": river_half_space_trees, "pysad": pysad_loda}[peer]
step, events = prepare(np.fromfile(source).reshape(-1, int(columns)))
start = time.process_time()
scores = [step(event) for event in events]
print(time.process_time() - start)
np.array(scores, dtype=np.float64).tofile(target)
