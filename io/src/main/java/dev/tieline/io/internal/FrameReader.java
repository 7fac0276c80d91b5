package dev.tieline.io.internal;

import dev.tieline.io.Frame;
import org.jspecify.annotations.Nullable;

/** One format of frames. */
public interface FrameReader extends AutoCloseable {
    /** The next frame, in the file's units and in a new array; null at the end. */
    @Nullable
    Frame read();

    double progress();

    @Override
    void close();
}
