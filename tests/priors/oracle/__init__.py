"""The method programmed a second time, slowly, with nothing imported from the package.

Designs and arms are plain mappings, as a user writes them. Every integral is a sum over a fixed,
dense grid: nothing is adapted to the data, and no posterior is taken in closed form.
"""
