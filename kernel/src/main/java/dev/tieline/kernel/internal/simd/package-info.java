/** The hot loops, on plain arrays, with one frame in each lane of a vector. Only this package knows how lanes are laid out. */
@NullMarked
package dev.tieline.kernel.internal.simd;

import org.jspecify.annotations.NullMarked;
