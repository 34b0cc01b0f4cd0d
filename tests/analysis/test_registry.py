from kinebeat.analysis.registry import BEAT_DETECTORS, CLASSIFIERS, RULES
from kinebeat.model.parameters import METHODS


def test_every_method_that_a_parameter_can_name_has_a_function():
    functions = {"beat_detector": BEAT_DETECTORS, "classifier": CLASSIFIERS, "rule": [*RULES, "joined"]}
    assert {name: set(each) for name, each in functions.items()} == {
        name: set(each) for name, each in METHODS.items()
    }
