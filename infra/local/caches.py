"""ministack parses a query's expression again for each item, and a role's policies for each call."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ministack.core import iam_evaluator
from ministack.services import dynamodb

_remembered = lru_cache(maxsize=1024)

# As PynamoDB writes them.
_KEY_RANGE = re.compile(r"\(#\d+ = :\d+ AND (#\d+) (?:BETWEEN (:\d+) AND|<=) (:\d+)\)")


def install() -> None:
    tokenize = _remembered(dynamodb._tokenize)
    dynamodb._tokenize = lambda expression: list(tokenize(expression))
    dynamodb._condition_syntax_error = _remembered(dynamodb._condition_syntax_error)
    dynamodb._check_redundant_parens = _by_tokens(dynamodb._check_redundant_parens)
    dynamodb._check_reserved_keyword_usage = _by_tokens(dynamodb._check_reserved_keyword_usage)
    dynamodb._evaluate_condition = _with_quick_ranges(dynamodb._evaluate_condition)

    parse = iam_evaluator.parse_policy_document
    parse_text = _remembered(parse)
    iam_evaluator.parse_policy_document = lambda policy: (parse_text if isinstance(policy, str) else parse)(
        policy
    )


def _with_quick_ranges(evaluate: Callable[..., bool]) -> Callable[..., bool]:
    """A query tries its key condition on every item of the partition, however small its page."""
    match = _remembered(_KEY_RANGE.fullmatch)

    def quickly(
        expression: str, item: Any, values: Any, names: Any, slot: str = "ConditionExpression"
    ) -> bool:
        if slot == "KeyConditionExpression" and (found := match(expression)):
            name, low, high = found.groups()
            if (key := item.get(names[name], {}).get("S")) is not None:
                return bool(key <= values[high]["S"] and (low is None or values[low]["S"] <= key))
        return evaluate(expression, item, values, names, slot)

    return quickly


def _by_tokens(check: Callable[..., Any]) -> Callable[..., Any]:
    remembered = _remembered(check)
    return lambda tokens, *rest, **named: remembered(tuple(tokens), *rest, **named)
