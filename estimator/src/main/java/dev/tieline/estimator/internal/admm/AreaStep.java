package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.dense.Dense;

/**
 * An area's linear algebra for one step of some frames: its gain with the penalties, solved for its rows' right-hand side and a
 * <em>pull</em> that its neighbours add on the boundary. Dense matrices have a row for each frame and a column for each place on the boundary.
 */
interface AreaStep {
    /** The step on the boundary without any pull. It is called first, and once. */
    Dense free();

    /** What a pull adds to that. It may overwrite the pull. */
    Dense respond(Dense pull);

    /** For the last pull and the boundary's step that it gave, each frame's step in all states. */
    double[][] expand(Dense pull, Dense boundary);
}
