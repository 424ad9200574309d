"""Limits far above real use. Past them a file is refused at once, before it can exhaust memory or patience."""

MEGABYTE = 2**20

FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE  # a sheet formatted down to its last row unpacks to a few hundred
SHARED_TEXT_BYTES = 200 * MEGABYTE  # a workbook's texts and styles, which are held in memory whole
ROWS = 500_000
CELLS = 10_000_000
HEADER_ROWS = 50
ORDERS = 500_000
QUANTITY = 10_000
HORIZON_DAYS = 1100
NAME_LENGTH = 1000
SIZE_MM = 1_000_000
HOURS = 100_000
NUMBER = 1_000_000_000
