/** Estimation by areas, which meet only through a {@code Communicator}. docs/admm.md derives the method. */
@NullMarked
package dev.tieline.estimator.internal.admm;

import org.jspecify.annotations.NullMarked;
