"""What both readers of tables take for a comment, and for a cell between spaces."""

import re

# A spreadsheet's #N/A or #REF! is a lost point, not a comment.
COMMENT = re.compile(r"\s*\"?(#(?!N/A|[A-Z/0]{3,}[!?])|//|%|!)+\s*")
# Where spaces part the columns, a unit in brackets stays with its name.
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])?')
