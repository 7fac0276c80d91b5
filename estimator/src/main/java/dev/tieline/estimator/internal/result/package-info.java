/** An estimate as plain data, with its notes and its chi-square test. */
@NullMarked
package dev.tieline.estimator.internal.result;

import org.jspecify.annotations.NullMarked;
