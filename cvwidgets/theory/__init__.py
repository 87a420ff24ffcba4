"""The formulas, as plain functions on arrays in the canonical convention (xxpp, vacuum variance ½).

"The paper" is E. Shchukin and P. van Loock, *Recovering quantum properties of continuous-variable
states in the presence of measurement errors*.
"""
