/** What is minimised: whitened rows, their losses and the tolerances. */
@NullMarked
package dev.tieline.kernel.internal.problem;

import org.jspecify.annotations.NullMarked;
