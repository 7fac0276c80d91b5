/** Plain arrays and compressed rows, and the checks that public methods make on their arguments. */
@NullMarked
package dev.tieline.kernel.internal.arrays;

import org.jspecify.annotations.NullMarked;
