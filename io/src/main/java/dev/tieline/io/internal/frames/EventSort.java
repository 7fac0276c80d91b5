package dev.tieline.io.internal.frames;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Sorts timed values by their intervals, in bounded memory: full buffers go to a temporary file as sorted runs, which are then read side by side.
 * Where the system allows, that file has no name from the moment it is open, so it outlives no process. One owner.
 */
final class EventSort implements AutoCloseable {
    /** A buffer holds two to this power of values, in about 28 MB. */
    static final int RUN_BITS = 20;

    private static final int EVENT_BYTES = Long.BYTES + Integer.BYTES + Double.BYTES;
    private static final int READ_EVENTS = 2048;

    /** Takes one value. */
    interface Sink {
        void accept(long time, int place, double value);
    }

    private final LongUnaryOperator intervalOf;
    private final int runBits;
    private ByteBuffer buffer = ByteBuffer.allocate(READ_EVENTS * EVENT_BYTES);
    private final List<Run> runs = new ArrayList<>();
    private @Nullable FileChannel file;
    private long added;
    private long taken;

    /** Intervals must be two milliseconds long at least, so that their numbers leave room for a value's place in the buffer. */
    EventSort(LongUnaryOperator intervalOf, int runBits) {
        this.intervalOf = intervalOf;
        this.runBits = runBits;
    }

    void add(long time, int place, double value) throws IOException {
        if (buffer.position() == EVENT_BYTES << runBits) {
            spill();
        } else if (!buffer.hasRemaining()) {
            buffer = ByteBuffer.allocate(2 * buffer.capacity()).put(buffer.flip());
        }
        buffer.putLong(time).putInt(place).putDouble(value);
        added++;
    }

    /** Empties the buffer into a sorted copy. Values of one interval keep their order. */
    private ByteBuffer sorted() {
        long[] keys = new long[buffer.position() / EVENT_BYTES];
        Arrays.setAll(keys, k -> (intervalOf.applyAsLong(buffer.getLong(k * EVENT_BYTES)) << RUN_BITS) + k);
        Arrays.sort(keys);
        ByteBuffer copy = ByteBuffer.allocate(buffer.position());
        for (long key : keys) {
            copy.put(buffer.array(), (int) (key & ((1 << RUN_BITS) - 1)) * EVENT_BYTES, EVENT_BYTES);
        }
        buffer.clear();
        return copy.flip();
    }

    private void spill() throws IOException {
        if (file == null) {
            file = FileChannel.open(
                    Files.createTempFile("tieline-", ".sort"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        }
        long start = file.position();
        ByteBuffer all = sorted();
        // In pieces, as a channel copies all that it is given to a buffer of its own.
        for (int at = 0; at < all.limit(); ) {
            at += file.write(all.slice(at, Math.min(1 << 16, all.limit() - at)));
        }
        runs.add(new Run(ByteBuffer.allocate(READ_EVENTS * EVENT_BYTES).flip(), start, file.position()));
    }

    /** Says that no more come. */
    void finish() {
        runs.add(new Run(sorted(), 0, 0));
        buffer = ByteBuffer.allocate(0);
    }

    /** Gives the values of the next interval that has any, and returns its number; empty at the end. */
    OptionalLong next(Sink sink) throws IOException {
        long first = Long.MAX_VALUE;
        for (Run run : runs) {
            first = Math.min(first, run.interval());
        }
        if (first == Long.MAX_VALUE) {
            return OptionalLong.empty();
        }
        for (Run run : runs) {
            for (; run.interval() == first; taken++) {
                sink.accept(run.ahead.getLong(), run.ahead.getInt(), run.ahead.getDouble());
            }
        }
        return OptionalLong.of(first);
    }

    double progress() {
        return (double) taken / Math.max(1, added);
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    /** What is left of a run: some values in memory, and a stretch of the file. */
    private final class Run {
        final ByteBuffer ahead;
        private long position;
        private final long end;

        Run(ByteBuffer ahead, long position, long end) {
            this.ahead = ahead;
            this.position = position;
            this.end = end;
        }

        /** That of its next value; the largest number at its end. */
        long interval() throws IOException {
            if (!ahead.hasRemaining() && position < end) {
                ahead.clear().limit((int) Math.min(ahead.capacity(), end - position));
                while (ahead.hasRemaining()) {
                    int count = Objects.requireNonNull(file).read(ahead, position);
                    if (count < 0) {
                        throw new EOFException("the temporary file was cut short");
                    }
                    position += count;
                }
                ahead.flip();
            }
            return ahead.hasRemaining() ? intervalOf.applyAsLong(ahead.getLong(ahead.position())) : Long.MAX_VALUE;
        }
    }
}
