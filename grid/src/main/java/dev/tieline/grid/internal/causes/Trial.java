package dev.tieline.grid.internal.causes;

import java.util.Optional;

/**
 * A hypothesis, confirmed by estimating the patch again.
 *
 * @param cause with the size that fits best
 * @param advantage by how much it lowers the cost, after its own price
 * @param cost by which it compares with other hypotheses
 */
record Trial(Fit fit, Cause cause, double advantage, double cost) {
    private static final int MOST_REFINEMENTS = 5;

    /** Empty if it would need a size that cannot be. */
    static Optional<Trial> of(Fit without, Cause guess) {
        Patch patch = without.sample.patch();
        Cause cause = Sizes.isPossible(patch, guess) ? guess : Sizes.given(patch, guess.kind(), guess.subject());
        for (int count = 1; ; count++) {
            Fit with = without.with(cause);
            Cause refined = with.refined(cause);
            if (!Sizes.isPossible(patch, refined)) {
                return Optional.empty();
            }
            if (!cause.kind().isSized() || Sizes.isSettled(cause, refined) || count == MOST_REFINEMENTS) {
                return Optional.of(priced(without, with, refined));
            }
            cause = refined;
        }
    }

    private static Trial priced(Fit without, Fit with, Cause cause) {
        double threshold = without.sample.threshold();
        // To cut off a part of the grid excuses any voltage there, but that part would need a source of its own to have
        // one.
        boolean cuts =
                with.model.topology().islands() > without.model.topology().islands()
                        && with.liveIslands() > without.liveIslands();
        // A bus splits far more rarely than a branch trips, and in many ways.
        double levy = (cuts ? 2 * threshold : 0) + (cause.kind() == Cause.Kind.BUS_SPLIT ? Investigation.MARGIN : 0);
        return new Trial(
                with,
                cause,
                without.costAgainst(cause) - with.cost - threshold - levy,
                with.cost
                        + levy
                        + (cause.kind().isSized() ? Fit.sizePrice(without.space.misfit() - with.space.misfit()) : 0));
    }
}
