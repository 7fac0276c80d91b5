package dev.tieline.kernel.internal.problem;

import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.function.Supplier;

/** The two losses that one way of solving needs, each made on first use. Safe to share. */
public final class Losses {
    public final Loss.Constraints constraints;
    private final Supplier<Loss> leastSquares;
    private final Supplier<Loss> chosen;

    public Losses(Rows rows, Options options, Loss.Constraints constraints) {
        this.constraints = constraints;
        leastSquares = new Lazy<>(() -> new Loss(rows, Options.Norm.SQUARES, options, constraints));
        chosen = options.isRobust()
                ? new Lazy<>(() -> new Loss(rows, options.norm(), options, constraints))
                : leastSquares;
    }

    public Loss leastSquares() {
        return leastSquares.get();
    }

    /** That of the options. */
    public Loss chosen() {
        return chosen.get();
    }
}
