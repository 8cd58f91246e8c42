"""The building stock with its gaps filled, and its damage by shaking and liquefaction."""
