"""The choice of classifier for a filter model."""

from phrasemill.scoring.filter_models import FilterModel, NetworkFilter, RegressionFilter
from phrasemill_filter.classifiers.interface import Classifier
from phrasemill_filter.classifiers.naive_bayes import NaiveBayes
from phrasemill_filter.classifiers.network import NetworkClassifier
from phrasemill_filter.classifiers.regression import Regression


def classifier_of(model: FilterModel) -> Classifier:
    if isinstance(model, NetworkFilter):
        return NetworkClassifier(model)
    return Regression(model) if isinstance(model, RegressionFilter) else NaiveBayes(model)
