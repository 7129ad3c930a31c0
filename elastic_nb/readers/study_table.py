"""Tables of study summaries."""


def read_study_table(*args):
    raise NotImplementedError
