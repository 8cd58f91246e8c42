"""The currency and price year that go with every sum of money."""

from geoquake._settings import Settings


class Priced(Settings):
    """Settings whose money has a currency and a price year.

    Parameters
    ----------
    currency
        What the sums of money are in. It is a label: nothing is converted.
    price_year
        The year whose prices they are at.
    """

    currency: str = "JPY"
    price_year: int | str | None = None


def prices_of(settings: Priced) -> str:
    """The unit of money that results state, such as ``JPY, 2025 prices``."""
    if settings.price_year is None:
        return f"{settings.currency}, price year not stated"
    return f"{settings.currency}, {settings.price_year} prices"
