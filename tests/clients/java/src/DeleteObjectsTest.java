import static org.junit.jupiter.api.Assertions.assertEquals;

import com.aliyun.oss.model.DeleteObjectsRequest;
import com.aliyun.oss.model.DeleteObjectsResult;
import com.aliyun.oss.model.GetBucketWormResult;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The three deletes on a flat, unversioned bucket. */
class DeleteObjectsTest extends OssTest {
    private DeleteObjectsRequest batch(List<String> keys) {
        return new DeleteObjectsRequest(bucket).withKeys(keys);
    }

    @Test
    void deleteAnswers204WhetherOrNotTheKeyExists() {
        store("folder", "folder/", "folder/file");
        assertEquals(204, oss.deleteObject(bucket, "folder/").getResponse().getStatusCode());
        assertEquals(204, oss.deleteObject(bucket, "folder/").getResponse().getStatusCode());
        assertHolds("folder", "folder/file");
    }

    @Test
    void deletingASymlinkLeavesItsTarget() throws IOException {
        store("中文 +.txt");
        oss.createSymlink(bucket, "link", "中文 +.txt");
        assertEquals("中文 +.txt", oss.getSymlink(bucket, "link").getTarget());
        assertEquals("中文 +.txt", read("link"));
        oss.deleteObject(bucket, "link");
        assertHolds("中文 +.txt");
    }

    @Test
    void aBatchDeletesAndReportsOddKeysExactlyAsWritten() {
        ODD_KEYS.forEach(this::store);
        store("a<a", "three spaces", "{");
        assertEquals(ODD_KEYS, oss.deleteObjects(batch(ODD_KEYS)).getDeletedObjects());
        assertHolds("a<a", "three spaces", "{");
    }

    @Test
    void theEncodingTypeHeaderEncodesTheReportedKeys() {
        DeleteObjectsResult result = oss.deleteObjects(batch(List.of("a/b +ä")).withEncodingType("url"));
        assertEquals("url", result.getEncodingType());
        assertEquals(List.of("a%2Fb%20%2B%C3%A4"), result.getDeletedObjects());
    }

    @Test
    void aQuietBatchReportsNothing() {
        store("a", "b");
        assertEquals(List.of(), oss.deleteObjects(batch(List.of("a")).withQuiet(true)).getDeletedObjects());
        assertHolds("b");
    }

    @Test
    void aBatchTakesAThousandEntriesThatNeedNotExist() {
        List<String> keys = IntStream.range(0, 1000).mapToObj(n -> "key-" + n).collect(Collectors.toList());
        assertEquals(keys, oss.deleteObjects(batch(keys)).getDeletedObjects());
    }

    @Test
    void oneDeniedEntryStopsTheWholeBatch() {
        store("tmp/a", "tmp/sub/kept");
        assertRefused("AccessDenied", () -> user("janitor").deleteObjects(batch(List.of("tmp/a", "tmp/sub/kept"))));
        assertHolds("tmp/a", "tmp/sub/kept");
    }

    @Test
    void directoryCallsAreNotSupported() {
        store("dir/a");
        assertRefused("OperationNotSupported", () -> oss.deleteDirectory(bucket, "dir", true, null));
        assertRefused("OperationNotSupported", () -> oss.createDirectory(bucket, "new"));
        assertRefused("OperationNotSupported", () -> oss.renameObject(bucket, "dir/a", "b"));
        assertHolds("dir/a");
    }

    @Test
    void retentionProtectsObjectsUntilItIsAborted() {
        store("a");
        oss.initiateBucketWorm(bucket, 1);
        assertRefused("FileImmutable", () -> oss.deleteObject(bucket, "a"));
        assertRefused("FileImmutable", () -> oss.deleteObjects(batch(List.of("a"))));
        oss.abortBucketWorm(bucket);
        oss.deleteObject(bucket, "a");
        assertHolds();
    }

    @Test
    void lockedRetentionCanBeExtendedButNotAborted() {
        String id = oss.initiateBucketWorm(bucket, 1).getWormId();
        oss.completeBucketWorm(bucket, id);
        oss.extendBucketWorm(bucket, id, 5);
        assertRefused("WORMConfigurationLocked", () -> oss.abortBucketWorm(bucket));
        GetBucketWormResult policy = oss.getBucketWorm(bucket);
        assertEquals(List.of(id, "Locked", 5),
                List.of(policy.getWormId(), policy.getWormState(), policy.getRetentionPeriodInDays()));
    }
}
