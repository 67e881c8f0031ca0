#include "support/catch.hpp"
#include "support/files.hpp"

namespace teseo::test {
namespace {

struct Payments : Workplace {
    Payments() {
        write("pay.csv",
              "from,to,amount,ts,kind\nada,bob,5,2024-05-01 09:00,card\nada,bob,7,2024-05-01 12:00,cash\n"
              "cy,di,1,2024-05-02 09:00,card\nbob,cy,2,2024-05-03 09:00,card\ndi,di,9,2024-05-03 10:00,card\n"
              "ed,ada,3,2024-09-01 09:00,card\n");
    }
};

}  // namespace

TEST_CASE("kernels run on a period of a file or of a stored multigraph", "[cli][multigraph]") {
    const Payments payments;
    CHECK(payments.says("teseo load db pay.csv --multigraph --directed --weight amount -q").empty());
    CHECK(has_text(payments.says("teseo check db"), "'multigraph': a multigraph, with 5 vertices and 6 rows"));
    for (const std::string input : {" db -q ", " pay.csv --time ts --directed --weight amount -q "}) {
        CAPTURE(input);
        CHECK(payments.says("teseo run sssp" + input + "--source ada --to 2024-05-02") ==
              "ada 0.000000000000000e+00\nbob 1.200000000000000e+01\n");
        CHECK(payments.says("teseo run wcc" + input + "--from 2024-05-02 --to 2024-06-01 --top 1") == "bob 3\n");
        CHECK(payments.says("teseo run earliest_arrival" + input + "--source ada --where 'kind == card'") ==
              "bob 2024-05-01T09:00:00Z\ncy 2024-05-03T09:00:00Z\n");
        CHECK(payments.says("teseo convert" + input +
                            "- --to csv --no-attributes --from 2024-05-03 --to 2024-05-04 2>/dev/null") ==
              "source,target,weight,type,time\n\"bob\",\"cy\",2,Directed,2024-05-03T09:00:00Z\n"
              "\"di\",\"di\",9,Directed,2024-05-03T10:00:00Z\n");
        CHECK(has_text(payments.says("teseo convert" + input + "- --to csv --repeated max --to 2024-05-02"),
                       "\"ada\",\"bob\",7,"));
        CHECK(has_text(payments.says("teseo stats" + input + "--from 05/02/2024"),
                       "--from: '05/02/2024' may have its day"));
    }
    CHECK(has_text(payments.says("teseo load db pay.csv"), "is a multigraph: add rows to it with --multigraph"));
    CHECK(has_text(payments.says("teseo stats pay.csv"), "--multigraph keeps every row"));
    CHECK(
        payments
            .says(
                "teseo load copy db -q && teseo convert db a.csv -q && teseo convert copy b.csv -q && cmp a.csv b.csv")
            .empty());
    CHECK(has_text(payments.says("teseo load sums db --repeated sum --graph g --attributes && teseo check sums"),
                   "'g': 5 vertices and 4 edges"));
}

TEST_CASE("watch slides a window over a file, and over a stream", "[cli][multigraph]") {
    const Payments payments;
    const std::string options = " --time ts --weight amount --window 2d --step 1d -q ";
    const std::string groups =
        "2024-05-02T00:00:00Z ada 2\n2024-05-03T00:00:00Z ada 2\n2024-05-03T00:00:00Z cy 2\n2024-05-04T00:00:00Z bob "
        "3\n"
        "2024-05-05T00:00:00Z bob 2\n2024-09-02T00:00:00Z ada 2\n";
    CHECK(payments.says("teseo watch wcc pay.csv" + options + "--top 2") == groups);
    CHECK(payments.says("(head -1 pay.csv; tail -n +2 pay.csv | sort -r) >late.csv; teseo watch wcc late.csv" +
                        options + "--top 2") == groups);
    CHECK(payments.says("cat pay.csv | teseo watch wcc -" + options + "--top 2") == groups);
    CHECK(payments.says("cat pay.csv | teseo watch sssp -" + options +
                        "--batch 1 --source ada --where 'amount > 6' --to 2024-05-03") ==
          "2024-05-02T00:00:00Z ada 0.000000000000000e+00\n2024-05-02T00:00:00Z bob 7.000000000000000e+00\n");
    CHECK(payments.says("printf '1 2 10\\n3 4 11\\n2 3 12\\n5 6 1\\n' | teseo watch wcc - --time 3 --window 5 --batch "
                        "1 --merges -q") ==
          "12 merge 1 3\nteseo: warning: a row from before 8 has come after the window had passed that, and is left "
          "out\n");
    CHECK(has_text(payments.says("teseo watch wcc pay.csv --window 2x"), "--window: '2x' is no duration"));
    CHECK(has_text(payments.says("teseo watch wcc pay.csv --no-time --window 2d"), "--window needs times"));
    CHECK(has_text(payments.says("echo 1 2 1700000000000 | teseo watch wcc - --window 2d"),
                   "too large for Unix seconds"));
}

TEST_CASE("a late row that the next window would miss is shown at once", "[cli][multigraph]") {
    const Payments scratch;
    const std::string watch = "' | teseo watch wcc - --time 3 --window 10 --step 10 --batch 1 --top 1 -q";
    CHECK(scratch.says("printf '1 2 5\\n7 8 11\\n2 3 9\\n5 6 25\\n" + watch) == "10 1 2\n10 1 3\n20 7 2\n30 5 2\n");
    CHECK(scratch.says("printf 'source,target,time,k\\n1,2,1,\\n3,4,2,x\\n" + watch + " --where 'k == x'") ==
          "10 3 2\n");
}

TEST_CASE("what only looks like a header, a weight or Unix seconds is not taken for that", "[cli][multigraph]") {
    const Payments scratch;
    const auto rows_of = [&](const std::string& text, const std::string& options = "") {
        scratch.write("rows", text);
        return scratch.says("teseo convert rows - -q --multigraph --to csv " + options);
    };
    CHECK(has_text(rows_of("ada bob 2024-05-01\nbob cy 2024-05-02\n"), "\"ada\",\"bob\""));
    CHECK(has_text(rows_of("1 2 1700000000\n2 3 5\n3 4 1700000001\n"), "time\n"));
    CHECK(has_text(rows_of("source,target,date\n1,2,1 May 2024\n2,3,\"Sept 2, 2024 3:00 PM\"\n"), "2024-09-02T15:00"));
    CHECK(has_text(rows_of("source,target,date\n1,2,45413.375\n"), "'date' has plain numbers"));
    CHECK(has_text(rows_of("source,target,date,time\n1,2,2024-05-01,0930\n"), "may have only the time of day"));
    CHECK(has_text(rows_of("source,target,due\n1,2,2024-05-01\n"), "the times are those of 'due'"));
    CHECK(!has_text(rows_of("payer,payee,amount,ts\na,b,3,1\n", "--weight amount"), "all weights are 1"));
    CHECK(has_text(scratch.says("echo 1 2 20240501 | teseo watch wcc - --time 3 --window 2d"), "look like dates"));
    CHECK(scratch.says("teseo run wcc pay.csv -q --weight amount --from 20240901 --to 2025 --top 1") == "ada 2\n");
    CHECK(has_text(scratch.says("teseo stats pay.csv --from 2025 --to 2024"), "--from is later than --to"));
    CHECK(has_text(scratch.says("printf '1 2\\n1 2\\n' | teseo convert - - --multigraph --directed --to dimacs"),
                   "p sp 2 2\na 1 2 1\na 1 2 1\n"));
}

TEST_CASE("watch answers for the rows of a stream before more come", "[cli][multigraph]") {
    const Scratch scratch;
    const Finished finished =
        shell(scratch,
              "mkfifo back; (printf 'source,target,time\\n1,2,1\\n'; read line <back; echo \"$line\" >seen) | "
              "timeout 60 teseo watch wcc - --window 5 --top 1 -q >back; cat seen");
    CHECK(finished.out == "1 1 2\n");
}

}  // namespace teseo::test
