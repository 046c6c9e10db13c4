"""Time PyTorch's Adam to a target objective, for each line of JSON."""

import functools
import json
import sys
import time
from typing import Dict, Tuple

import numpy as np
import torch

RATES = [0.3, 0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025, 0.018, 0.01, 0.005]


def train(line: str, rate: float, limit: int) -> Dict[str, float]:
    """Run Adam until the objective reaches the target, or for limit steps."""
    job = json.loads(line)
    rows, inputs, hidden = job["Rows"], job["Inputs"], job["Hidden"]
    shapes = [(inputs, rows), (rows, 1), (inputs, hidden), (1, hidden),
              (hidden, 1), (1, 1)]
    values = torch.from_numpy(np.fromfile(job["File"], "<f8"))
    parts = values.split([a * b for a, b in shapes])
    x, y, *start = (p.reshape(s) for p, s in zip(parts, shapes))
    x = x.T.contiguous()
    w1, b1, w2, b2 = params = [p.clone().requires_grad_() for p in start]
    adam = torch.optim.Adam(params, lr=rate)

    def objective() -> torch.Tensor:
        outputs = torch.addmm(b2, torch.addmm(b1, x, w1).sigmoid_(), w2)
        loss = torch.nn.functional.mse_loss(outputs, y) / 2
        return loss + job["Lambda"] * (w1.norm(1) + w2.norm(1))

    initial = objective().item()
    began, steps = time.perf_counter(), 0
    while steps < limit and (value := objective()).item() > job["Target"]:
        adam.zero_grad(set_to_none=True)
        value.backward()
        adam.step()
        steps += 1
    seconds = time.perf_counter() - began
    return {"Seconds": seconds, "Rate": rate, "Steps": steps,
            "Initial": initial}


@functools.lru_cache(maxsize=1)
def tune(line: str) -> Tuple[float, int]:
    """Return the rate that needs the fewest steps, and their number."""
    best, fewest = 0.0, 3000
    for rate in reversed(RATES):
        steps = int(train(line, rate, fewest)["Steps"])
        if steps < fewest:
            best, fewest = rate, steps
    if best == 0:
        raise RuntimeError("no learning rate reaches the target")
    return best, fewest


def main() -> None:
    """Answer requests until the input ends."""
    torch.set_num_threads(1)
    for line in sys.stdin:
        print(json.dumps(train(line, *tune(line))), flush=True)


if __name__ == "__main__":
    main()
