/** Which readings are bad, and which errors could not be detected. */
@NullMarked
package dev.tieline.estimator.internal.baddata;

import org.jspecify.annotations.NullMarked;
