"""The search methods. A new one needs one line here."""

from synth.search.methods import auto, nsga2

METHODS = {module.METHOD.name: module.METHOD for module in (auto, nsga2)}
