/** What every solver shares: whitened rows, their losses, the tolerances, and the result. */
@NullMarked
package dev.tieline.estimator.internal.problem;

import org.jspecify.annotations.NullMarked;
