"""The currency and price year that go with every sum of money."""

from geoquake._settings import Settings


class Priced(Settings):
    """Settings whose money has a currency and a price year."""

    currency: str = "JPY"
    price_year: int | str | None = None

    @property
    def _prices(self) -> str:
        return f"{self.currency}, {'price year not stated' if self.price_year is None else f'{self.price_year} prices'}"
