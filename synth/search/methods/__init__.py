"""The search methods. A new one needs one line here."""

from synth.search.methods import auto, de, nsga2, nsga3, optuna_nsga2, optuna_tpe

METHODS = {module.METHOD.name: module.METHOD for module in (auto, nsga2, nsga3, de, optuna_tpe, optuna_nsga2)}
