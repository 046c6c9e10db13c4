"""Time one loss and gradient in PyTorch, for each line of JSON on stdin."""

import functools
import json
import sys
import time
from typing import Callable, List, Tuple

import numpy as np
import torch
from torch.nn import functional

Step = Callable[[], Tuple[torch.Tensor, Tuple[torch.Tensor, ...]]]


@functools.lru_cache(maxsize=2)
def build(file: str, rows: int, widths: Tuple[int, ...], dtype: str) -> Step:
    """Return the step of the network whose data and weights are in file."""
    values = torch.from_numpy(np.fromfile(file, "<f8"))
    values = values.to(getattr(torch, dtype))
    shapes = [(widths[0], rows), (1, rows)]
    for inputs, outputs in zip(widths, widths[1:]):
        shapes += [(inputs, outputs), (1, outputs)]
    parts = values.split([a * b for a, b in shapes])
    x, y, *rest = (p.reshape(s) for p, s in zip(parts, shapes))
    x, classes, y = x.T.contiguous(), y[0].long(), y.T.contiguous()
    params: List[torch.Tensor] = [p.clone().requires_grad_() for p in rest]

    def step() -> Tuple[torch.Tensor, Tuple[torch.Tensor, ...]]:
        # Bare in-place operations: modules would only add overhead.
        z = torch.addmm(params[1], x, params[0])
        for weights, biases in zip(params[2::2], params[3::2]):
            z = torch.addmm(biases, z.sigmoid_(), weights)
        if widths[-1] == 1:
            loss = functional.mse_loss(z, y) / 2
        else:
            loss = functional.cross_entropy(z, classes)
        return loss, torch.autograd.grad(loss, params)

    return step


def main() -> None:
    """Answer requests until the input ends."""
    torch.set_num_threads(1)
    for line in sys.stdin:
        job = json.loads(line)
        step = build(
            job["File"], job["Rows"], tuple(job["Widths"]), job["Type"])
        loss, gradients = step()
        began, start, count = time.perf_counter(), time.process_time(), 0
        while time.perf_counter() - began < job["Seconds"]:
            step()
            count += 1
        seconds = (time.process_time() - start) / count
        norm = torch.cat([g.flatten() for g in gradients]).norm()
        answer = {"Seconds": seconds, "Loss": loss.item(), "Norm": norm.item()}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
