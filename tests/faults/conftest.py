from support.plain_words import every_fault_is_plainly_worded  # noqa: F401
