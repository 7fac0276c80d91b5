/** Result files that grow as frames come, stay whole whatever ends the run, and are set aside by the hour. */
@NullMarked
package dev.tieline.live.internal.files;

import org.jspecify.annotations.NullMarked;
