"""Time one float32 mini-batch in PyTorch, for each line of JSON on stdin."""

import json
import sys
import time
from typing import Dict, List, Tuple

import numpy as np
import torch
from torch.nn import functional

Layer = Tuple[torch.Tensor, torch.Tensor]


class Trial:
    """A network with the data and the weights of crease's."""

    def __init__(self, file: str, conv: List[int], units: List[int],
                 side: int, rows: int, channels_last: bool) -> None:
        self.left = torch.from_numpy(np.fromfile(file, "<f8")).float()
        self.layout = (torch.channels_last if channels_last
                       else torch.contiguous_format)
        pixels = self.take(side * side, rows).T.contiguous()
        self.images = pixels.reshape(rows, 1, side, side)
        self.labels = self.take(rows).long()
        self.conv: List[Layer] = []
        self.dense: List[Layer] = []
        channels = 1
        for filters in conv:
            weights = self.take(3, 3, channels, filters).permute(3, 2, 0, 1)
            weights = weights.clone(memory_format=self.layout)
            self.conv.append((weights, self.take(filters).clone()))
            channels, side = filters, side // 2
        for width in units:
            weights = self.take(side, side, channels, width)
            if not channels_last:
                weights = weights.permute(2, 0, 1, 3)
            weights = weights.reshape(-1, width).T.contiguous()
            self.dense.append((weights, self.take(width).clone()))
            channels, side = width, 1
        self.params = [p.requires_grad_()
                       for layer in self.conv + self.dense for p in layer]
        self.adam = torch.optim.Adam(self.params, fused=True)

    def take(self, *shape: int) -> torch.Tensor:
        """Return the file's next numbers."""
        size = int(np.prod(shape))
        taken, self.left = self.left[:size], self.left[size:]
        return taken.reshape(shape)

    def step(self, batch: torch.Tensor, update: bool) -> torch.Tensor:
        """Return a batch's loss, and leave its gradient in the params."""
        self.adam.zero_grad()
        z = self.images[batch].contiguous(memory_format=self.layout)
        for weights, biases in self.conv:
            z = functional.conv2d(z, weights, biases, padding=1)
            z = functional.max_pool2d(z.relu_(), 2)
        if self.layout == torch.channels_last:
            z = z.permute(0, 2, 3, 1)
        z = functional.linear(z.flatten(1), *self.dense[0])
        for weights, biases in self.dense[1:]:
            z = functional.linear(z.relu_(), weights, biases)
        loss = functional.cross_entropy(z, self.labels[batch])
        loss.backward()
        if update:
            self.adam.step()
        return loss


def main() -> None:
    """Answer requests until the input ends."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    known: Dict[Tuple[str, bool, bool], Tuple[Trial, float, float]] = {}
    for line in sys.stdin:
        job = json.loads(line)
        batch, update = torch.tensor(job["Batch"]), job["Update"]
        key = job["File"], job["ChannelsLast"], update
        if key not in known:
            trial = Trial(
                job["File"], job["Conv"], job["Hidden"] + [job["Classes"]],
                job["Side"], job["Rows"], job["ChannelsLast"])
            first = trial.step(batch, False).item()
            slopes = [p.grad.flatten() for p in trial.params]
            known[key] = trial, first, torch.cat(slopes).norm().item()
        trial, loss, norm = known[key]
        trial.step(batch, update)
        began, start, count = time.perf_counter(), time.process_time(), 0
        while time.perf_counter() - began < job["Seconds"]:
            trial.step(batch, update)
            count += 1
        seconds = (time.process_time() - start) / count
        answer = {"Seconds": seconds, "Loss": loss, "Norm": norm}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
