"""The arguments of an operator's constructor and methods, and the doubts about what they mean.

``reading`` makes each value exact. Here it is judged against the model: a time that is also a
parameter, a function without the variables, or a point whose labels are in another order.
"""
