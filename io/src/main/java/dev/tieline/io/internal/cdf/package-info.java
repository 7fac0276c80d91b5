/** The IEEE Common Data Format, and the test grids that are built in. */
@NullMarked
package dev.tieline.io.internal.cdf;

import org.jspecify.annotations.NullMarked;
