"""A module for each screen of the page. Their templates are in templates/page."""

from . import (
    assignments,
    common,
    copies,
    downloads,
    hand_in,
    hand_out,
    marks,
    pointing,
    review,
    setup,
    student,
)

BLUEPRINTS = [
    module.screen
    for module in (
        common,
        assignments,
        setup,
        hand_out,
        hand_in,
        marks,
        student,
        pointing,
        review,
        copies,
        downloads,
    )
]
