"""Factors on different products compete, and one wins, unless their set declares them separate parts."""

from factorbook.errors import listing
from factorbook.registry.answers import Answer, Note, Question, all_candidates, missing, overruled, weighed
from factorbook.registry.parts import whole_or_part
from factorbook.registry.shelf import Shelf


def for_product(shelf: Shelf, question: Question) -> Answer:
    """What the question's product adds, given the other products beside it."""
    own = whole_or_part(shelf, question)
    order = shelf.sector(question.source.sector).products
    winners, losers, added = [], [], []
    for source, product in question.beside:
        rival = whole_or_part(shelf, question._replace(source=source, product=product))
        if own.separate and rival.separate:
            added.append((product, rival))
        elif _beats(rival, own, earlier=order.index(product) < order.index(question.product)):
            winners.append((product, rival))
        else:
            losers.append(overruled(rival, f"by the factor per {question.product}"))
    if not winners:
        if own.separate and len(order) > 1:
            others = listing(product for product in order if product != question.product)
            own = own.noting(Note(f"a separate part, to which any part per {others} is added"))
        elif any(loser.separate for loser in losers):
            own = own.noting(Note("taken as the whole, so the separate part per another product is not added"))
        apart = [overruled(rival, f"for this question: it is added, per {product}") for product, rival in added]
        others_weighed = [rival for rival in (*losers, *apart) if rival.rank]
        return own._replace(candidates=all_candidates([own, *map(weighed, others_weighed)])) if others_weighed else own
    product, winner = winners[0]
    if winner.separate:
        return missing(f"the factor per {product} is a separate part, and no part per {question.product} is declared")
    if any(loser.rank for loser in losers):
        return missing(f"the factor per {product} wins for some plants only: state {question.product} by plant")
    return Answer("elsewhere", key="IE", notes=(Note(f"counted per {product}"),))


def _beats(rival: Answer, own: Answer, *, earlier: bool) -> bool:
    if rival.rank != own.rank:
        return own.rank is None or (rival.rank is not None and rival.rank > own.rank)
    closer, wider = rival.scope.implies(own.scope), own.scope.implies(rival.scope)
    return closer if closer != wider else earlier
