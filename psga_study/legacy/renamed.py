"""Reached through `likeness`, `published` and `running.search`: names that have changed."""

from psga_study.likeness import draw_repeats
from psga_study.published import PrintedNumbers, read_numbers
from psga_study.running.funnel import run_funnel

Figures = PrintedNumbers
read_figures = read_numbers
search = run_funnel
tables = draw_repeats
