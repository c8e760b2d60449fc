"""Models whose numbers keep changing with the counter, for every kind of question.

`relaxing` makes an ordinary model of one, `cuts` chooses the level from which it does so, and `solution` raises that
level until the two ends meet.
"""
