/** Result files, and the folder in which they appear whole or not at all. */
@NullMarked
package dev.tieline.io.internal.results;

import org.jspecify.annotations.NullMarked;
