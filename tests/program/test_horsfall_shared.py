"""The printed tables of Horsfall, Ringrose and Watson (2008)."""
from support import SHARED, ProgramTest, main, needs_shared, rows


@needs_shared
class Horsfall(ProgramTest):
    def disagreements(self, name, found):
        printed = rows((SHARED / "reference" / name).read_text())
        self.assertEqual([list(row) for row in found], [list(row) for row in printed])
        return [(next(iter(theirs.values())), column) for ours, theirs in zip(found, printed)
                for column in theirs if abs(float(ours[column]) - float(theirs[column])) > 0.5e-4 + 1e-12]

    def test_table_1_reproduces_but_for_one_misrounded_cell(self):
        found = self.table("table", "limits", "--shots", "10..50", "--failures", "0,1")
        self.assertEqual(self.disagreements("horsfall-table-1.csv", found), [("47", "0")])  # 0.061750, printed as 0.0617

    def test_table_2_follows_from_the_plans_or_from_three_numbers(self):
        probabilities = ",".join(row["failure_probability"] for row in rows((SHARED / "reference" / "horsfall-table-2.csv").read_text()))
        for command in (("pass", "--plans", "28/0,10/1,16/0,6/1,46/0,16/1"), ("retest", "--shots", "28,16,46")):
            self.assertEqual(self.disagreements("horsfall-table-2.csv", self.table("table", *command, "--probabilities", probabilities)), [])


if __name__ == "__main__":
    main()
