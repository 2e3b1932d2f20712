"""ministack parses a query's expression again for each item, and a role's policies for each call."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ministack.core import iam_evaluator
from ministack.services import dynamodb

_remembered = lru_cache(maxsize=1024)


def install() -> None:
    tokenize = _remembered(dynamodb._tokenize)
    dynamodb._tokenize = lambda expression: list(tokenize(expression))
    dynamodb._condition_syntax_error = _remembered(dynamodb._condition_syntax_error)
    dynamodb._check_redundant_parens = _by_tokens(dynamodb._check_redundant_parens)
    dynamodb._check_reserved_keyword_usage = _by_tokens(dynamodb._check_reserved_keyword_usage)

    parse = iam_evaluator.parse_policy_document
    parse_text = _remembered(parse)
    iam_evaluator.parse_policy_document = lambda policy: (parse_text if isinstance(policy, str) else parse)(
        policy
    )


def _by_tokens(check: Callable[..., Any]) -> Callable[..., Any]:
    remembered = _remembered(check)
    return lambda tokens, *rest, **named: remembered(tuple(tokens), *rest, **named)
