import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.aliyun.oss.OSSException;
import com.aliyun.oss.common.comm.SignVersion;
import com.aliyun.oss.model.DeleteDirectoryResult;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeleteDirectoryTest extends HnsTest {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEmptyDirectoryCountsAsOneAndItsParentStays(boolean recursive) {
        oss.createDirectory(bucket, "parent/empty");
        DeleteDirectoryResult result = oss.deleteDirectory(bucket, "parent/empty", recursive, null);
        assertEquals("parent/empty", result.getDirectoryName());
        assertEquals(1, result.getDeleteNumber());
        assertNull(result.getNextDeleteToken());
        assertHolds("parent/");
    }

    @Test
    void aDirectoryWithChildrenNeedsTheRecursiveHeader() {
        store("files/a");
        oss.createDirectory(bucket, "folders/a");
        assertRefused("FileAlreadyExists", () -> oss.deleteDirectory(bucket, "files"));
        assertRefused("FileAlreadyExists", () -> oss.deleteDirectory(bucket, "folders"));
        assertHolds("files/", "files/a", "folders/", "folders/a/");
    }

    @Test
    void aRecursiveDeleteCountsFilesAndDirectoriesAndSparesSimilarNames() {
        store("dir/a", "dir/sub/b", "dir.txt", "dir0/c");
        oss.createDirectory(bucket, "dir/empty");
        assertEquals(List.of(5), deleteTree("dir"));
        assertHolds("dir.txt", "dir0/", "dir0/c");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', value = {"99 | [100]", "100 | [100, 1]", "250 | [100, 100, 51]"})
    void pagesHoldAHundredEntriesWithTheDirectoryCounted(int files, String pages) {
        storeFiles("dir", files);
        assertEquals(pages, deleteTree("dir").toString());
        assertHolds();
    }

    @Test
    void theDirectoryGoesLast() {
        storeFiles("dir", 100);
        assertNotNull(deletePage("dir", null).getNextDeleteToken());
        assertHolds("dir/");
    }

    @Test
    void childrenGoBeforeParentsInNameOrder() {
        storeFiles("dir/a", 60);
        storeFiles("dir/b", 40);
        String token = deletePage("dir", null).getNextDeleteToken();
        assertHolds("dir/", "dir/b/", "dir/b/039");
        assertEquals(3, deletePage("dir", token).getDeleteNumber());
    }

    @Test
    void aTokenIsThePathOfTheLastEntryInTheServicesOwnBase64() {
        storeFiles("dir", 101);
        String token = deletePage("dir", null).getNextDeleteToken();
        byte[] message = Base64.getDecoder().decode(token.replace('.', '+').replace('_', '/').replace('-', '='));
        assertEquals("\n\u0007dir/099", new String(message, UTF_8));
    }

    @Test
    void aDeleteCanStartOverWithoutItsToken() {
        storeFiles("dir", 110);
        deletePage("dir", null);
        assertEquals(List.of(11), deleteTree("dir"));
    }

    @Test
    void aMalformedTokenOrOneFromAnotherDirectoryDeletesNothing() {
        storeFiles("dir2", 100);
        store("dir/a");
        String foreign = deletePage("dir2", null).getNextDeleteToken();
        assertRefused("InvalidArgument", () -> deletePage("dir", "not a token"));
        assertRefused("InvalidArgument", () -> deletePage("dir", foreign));
        assertHolds("dir/", "dir/a", "dir2/");
    }

    @Test
    void aTokenIsIgnoredUnlessTheDeleteIsRecursive() {
        oss.createDirectory(bucket, "dir");
        assertEquals(1, oss.deleteDirectory(bucket, "dir", false, "not a token").getDeleteNumber());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anAbsentDirectoryAndAFileAreRefused(boolean recursive) {
        store("file");
        assertRefused("NoSuchKey", () -> oss.deleteDirectory(bucket, "absent", recursive, null));
        assertRefused("FileAlreadyExists", () -> oss.deleteDirectory(bucket, "file", recursive, null));
        assertHolds("file");
    }

    @Test
    void statusesAre200Then404And409ForChildren() throws Exception {
        store("full/a");
        oss.createDirectory(bucket, "empty");
        assertEquals(200, post("empty", "x-oss-delete").statusCode());
        assertEquals(404, post("empty", "x-oss-delete").statusCode());
        assertEquals(409, post("full", "x-oss-delete").statusCode());
    }

    @Test
    void aTrailingSlashNamesTheSameDirectory() {
        store("dir/a");
        assertEquals(List.of(2), deleteTree("dir/"));
        assertHolds();
    }

    @Test
    void theBucketRootIsRefused() {
        store("a");
        assertThrows(OSSException.class, () -> deletePage("/", null));
        assertHolds("a");
    }

    @ParameterizedTest
    @EnumSource(SignVersion.class)
    void directoryCallsSignOddNames(SignVersion version) {
        oss = signingWith(version);
        for (String name : ODD_KEYS) {
            oss.createDirectory(bucket, "from/" + name);
            store("from/" + name + "/" + name);
            oss.renameObject(bucket, "from/" + name, name);
            DeleteDirectoryResult result = deletePage(name, null);
            assertEquals(name, result.getDirectoryName());
            assertEquals(2, result.getDeleteNumber());
        }
        assertHolds("from/");
    }

    @Test
    void aWriteBehindTheTokenIsDeletedOrSurvivesWithItsParents() {
        storeFiles("dir/m", 110);
        String token = deletePage("dir", null).getNextDeleteToken();
        store("dir/a/late");
        if (succeedsUnlessInConflict(() -> assertNull(deletePage("dir", token).getNextDeleteToken()))) {
            assertHolds();
        } else {
            assertTrue(listed().containsAll(List.of("dir/", "dir/a/", "dir/a/late")));
        }
    }

    @RepeatedTest(3)
    void concurrentWritesNeverBecomeOrphans() {
        storeFiles("dir/sub", 150);
        List<String> written = IntStream.range(0, 60).mapToObj(n -> "dir/sub/w" + n).collect(Collectors.toList());
        var writer = CompletableFuture.runAsync(
                () -> written.forEach(key -> succeedsUnlessInConflict(() -> store(key))));
        succeedsUnlessInConflict(() -> deleteTree("dir"));
        writer.join();

        List<String> left = listed();
        for (String key : written) {
            assertEquals(oss.doesObjectExist(bucket, key), left.contains(key), key);
            assertTrue(!left.contains(key) || left.containsAll(List.of("dir/", "dir/sub/")), key);
        }
    }

    private static boolean succeedsUnlessInConflict(Runnable call) {
        try {
            call.run();
            return true;
        } catch (OSSException refusal) {
            assertEquals("FileAlreadyExists", refusal.getErrorCode());
            return false;
        }
    }
}
