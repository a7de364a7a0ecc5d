from qil_server import main

main()
