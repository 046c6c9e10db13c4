"""Tune XGBoost on a training table, score it on a test table, print JSON."""

import json
import sys
import time

import numpy as np
import pandas as pd
import xgboost as xgb

DEPTHS, MOST_ROUNDS, PATIENCE, FOLDS = (3, 7), 1500, 30, 3


def main() -> None:
    """Print the error, the leaves and the CPU seconds of tuning and fit."""
    train, test = (pd.read_csv(path) for path in sys.argv[1:3])
    both = pd.concat([train, test])
    inputs = pd.get_dummies(both.drop(columns="target")).to_numpy(float)
    rows = len(train)
    settings: dict[str, float | str] = {
        "eta": 0.05, "subsample": 0.8, "colsample_bytree": 0.8,
        "tree_method": "hist", "nthread": 1}
    classes = not pd.api.types.is_numeric_dtype(both["target"])
    if classes:
        labels, names = pd.factorize(both["target"], sort=True)
        truth = np.eye(len(names))[labels]
        if len(names) == 2:
            settings["objective"], truth = "binary:logistic", truth[:, 1:]
        else:
            settings.update(objective="multi:softprob", num_class=len(names))
    else:
        labels = both["target"].to_numpy(float)
        truth = labels[:, None]
        settings["base_score"] = float(labels[:rows].mean())

    began = time.process_time()
    known = xgb.DMatrix(inputs[:rows], labels[:rows], nthread=1)
    tried = []
    for depth in DEPTHS:
        settings["max_depth"] = depth
        scores = xgb.cv(
            settings, known, MOST_ROUNDS, nfold=FOLDS,
            stratified=classes, early_stopping_rounds=PATIENCE)
        tried.append((scores.iloc[-1, 2], depth, len(scores)))
    _, settings["max_depth"], rounds = min(tried)
    model = xgb.train(settings, known, rounds)
    seconds = time.process_time() - began

    predicted = model.predict(xgb.DMatrix(inputs[rows:]))
    misses = predicted.reshape(len(test), -1) - truth[rows:]
    baseline = truth[:rows].mean(axis=0) - truth[rows:]
    print(json.dumps({
        "tuned_xgboost": float((misses**2).sum() / (baseline**2).sum()),
        "tuned_leaves": sum(t.count("leaf=") for t in model.get_dump()),
        "tuned_seconds": seconds}))


if __name__ == "__main__":
    main()
