"""From a recording's files to an analysed study."""
