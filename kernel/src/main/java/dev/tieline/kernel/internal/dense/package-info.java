/** Dense matrices, through the BLAS where they are large. */
@NullMarked
package dev.tieline.kernel.internal.dense;

import org.jspecify.annotations.NullMarked;
