"""Train with gradual magnitude pruning in PyTorch, for each line of JSON."""

import gzip
import json
import sys
import time
from pathlib import Path
from typing import List, Tuple

import numpy as np
import torch
from torch import nn

Rows = Tuple[torch.Tensor, torch.Tensor]


def read(folder: str, part: str) -> Rows:
    """Return the pixels and the classes of one part of the data set."""
    def numbers(name: str, header: int) -> torch.Tensor:
        raw = gzip.decompress(Path(folder, f"{part}-{name}.gz").read_bytes())
        return torch.from_numpy(np.frombuffer(raw, np.uint8)[header:].copy())

    pixels = numbers("images-idx3-ubyte", 16).float().view(-1, 1, 28, 28)
    return pixels, numbers("labels-idx1-ubyte", 8).long()


def build(conv: List[int], hidden: List[int]) -> nn.Sequential:
    """Return the network that train makes of --conv and --hidden."""
    network, channels, side = nn.Sequential(), 1, 28
    for filters in conv:
        network.append(nn.Conv2d(channels, filters, 3, padding=1))
        # Pooling first gives the same values, from a quarter of the ReLUs.
        network.extend([nn.MaxPool2d(2), nn.ReLU(inplace=True)])
        channels, side = filters, side // 2
    network.append(nn.Flatten())
    width = channels * side * side
    for units in hidden:
        network.extend([nn.Linear(width, units), nn.ReLU(inplace=True)])
        width = units
    network.append(nn.Linear(width, 10))
    return network.to(memory_format=torch.channels_last)


def largest(weights: List[torch.Tensor], count: int) -> List[torch.Tensor]:
    """Return masks of so many of the largest weights, over all layers."""
    sizes = torch.cat([w.abs().flatten() for w in weights]).numpy()
    flat = torch.zeros(len(sizes))
    flat[np.argpartition(sizes, -count)[-count:]] = 1
    parts = flat.split([w.numel() for w in weights])
    return [part.view(w.shape) for part, w in zip(parts, weights)]


def train(network: nn.Sequential, rows: Rows, epochs: int, keep: int,
          rate: float, batch: int) -> None:
    """Run Adam, and prune on the cubic schedule of Zhu and Gupta (2017)."""
    images, classes = rows
    weights = [p for p in network.parameters() if p.dim() > 1]
    total = sum(w.numel() for w in weights)
    masks: List[torch.Tensor] = []
    adam = torch.optim.Adam(network.parameters(), rate, fused=True)
    batches = [chosen for _ in range(epochs)
               for chosen in torch.randperm(len(images)).split(batch)]
    # Thirty cuts lie between a tenth and seven tenths of the steps.
    kept_at = {int(len(batches) * (0.1 + 0.02 * cut)):
               keep + int((total - keep) * (1 - cut / 30) ** 3)
               for cut in range(1, 31)}
    for step, chosen in enumerate(batches):
        left = 1 - step / len(batches)
        adam.param_groups[0]["lr"] = rate * min(left / 0.3, 1)
        adam.zero_grad()
        loss = nn.functional.cross_entropy(
            network(images[chosen]), classes[chosen])
        loss.backward()
        adam.step()
        with torch.no_grad():
            for w, mask in zip(weights, masks):
                w.mul_(mask)
            if step in kept_at:
                masks = largest(weights, min(kept_at[step], total))
                for w, mask in zip(weights, masks):
                    w.mul_(mask)


def main() -> None:
    """Answer requests until the input ends."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    for line in sys.stdin:
        job = json.loads(line)
        rows, test = read(job["Folder"], "train"), read(job["Folder"], "t10k")
        centre, scale = rows[0].mean(), rows[0].std()
        for pixels, _ in (rows, test):
            pixels.sub_(centre).div_(scale)
        torch.manual_seed(job["Seed"])
        network = build(job["Conv"] or [], job["Hidden"])
        start = time.process_time()
        train(network, rows, job["Epochs"], job["Weights"], job["Rate"],
              job["Batch"])
        seconds = time.process_time() - start
        with torch.no_grad():
            right = sum(
                int((network(images).argmax(1) == classes).sum()) for
                images, classes in zip(test[0].split(500), test[1].split(500)))
        nonzero = sum(int(p.count_nonzero())
                      for p in network.parameters() if p.dim() > 1)
        answer = {"Seconds": seconds, "Accuracy": right / len(test[1]),
                  "Nonzero": nonzero}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
