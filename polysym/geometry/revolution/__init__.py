"""A ball as a disc that is revolved about an axis. Start with `terms.terms_of`.

Most formulas on a ball are sums of a polynomial times something that is symmetric about an axis
through the centre. The mean of such a term about its axis is a formula on the meridian disc, with x
along the axis and y across it, and all that is built for discs then serves the ball.
"""
