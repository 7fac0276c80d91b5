package dev.tieline.live.internal.files;

import dev.tieline.live.internal.solving.Skipped;
import dev.tieline.live.internal.solving.Solved;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Where a {@link Recorder} puts results. A call that fails leaves all as it was. One owner. */
public interface Store extends Closeable {
    void write(Solved solved) throws IOException;

    void write(List<Skipped> skipped) throws IOException;

    /** Gives a small file a new text, all at once. */
    void replace(String name, String text) throws IOException;
}
