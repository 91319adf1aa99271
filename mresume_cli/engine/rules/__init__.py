"""Learning rules: one class each."""

from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.engine.rules.filt import Filt
from mresume_cli.engine.rules.resume import ReSuMe
from mresume_cli.engine.rules.spikeprop import SpikeProp

# The first is the default, and plug-ins are appended.
LEARNING_RULES: list[type[LearningRule]] = [ReSuMe, SpikeProp, Filt]
