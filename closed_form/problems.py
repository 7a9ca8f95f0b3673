"""The closed form's feed for each problem."""

from closed_form.feed import Feed
from closed_form.relay import RelayFeed
from system_model.instances import Instances

_FEEDS: dict[str, Feed] = {"relay": RelayFeed()}


def feed_of(problem: Instances) -> Feed:
    return _FEEDS[problem.statement.name]
