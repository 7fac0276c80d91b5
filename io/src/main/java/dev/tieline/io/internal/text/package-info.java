/** Text and CSV as people save them: encodings, dialects, numbers, and errors that name the line. */
@NullMarked
package dev.tieline.io.internal.text;

import org.jspecify.annotations.NullMarked;
